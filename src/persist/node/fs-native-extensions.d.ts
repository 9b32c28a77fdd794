declare module "fs-native-extensions" {
  /** Takes the kernel's exclusive lock on an open file, and tells whether it was free. */
  export function tryLock(descriptor: number): boolean;
}

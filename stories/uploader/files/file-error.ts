const REASONS = new Map<string, string>([
  ["ENOENT", "it does not exist"],
  ["ENOTDIR", "it is not a folder"],
  ["EISDIR", "it is not a file"],
  ["EACCES", "permission denied"],
  ["EPERM", "permission denied"],
  ["ELOOP", "it is a loop of symbolic links"],
  ["ENAMETOOLONG", "its path is too long"],
]);

/** Why one file or folder could not be uploaded. */
export class FileError extends Error {
  /** As it is printed. */
  readonly fileName: string;

  constructor(fileName: string, cause: unknown) {
    const { code, message } = cause as NodeJS.ErrnoException;
    // The system's own message repeats the path, unescaped.
    super(`${fileName}: ${code ? (REASONS.get(code) ?? code) : message}`, { cause });
    this.fileName = fileName;
  }
}

/** The replies with which Redis refuses a command for a time. In a script's error they are quoted. */
const TEMPORARY_REPLY =
  /(^|[ -])(OOM|READONLY|LOADING|BUSY|MISCONF|NOREPLICAS|MASTERDOWN|TRYAGAIN|UNBLOCKED|NOSCRIPT) |max number of clients|Script killed|Transaction discarded/;

/** The codes with which Node rejects a server's certificate, or a server that does not speak TLS. */
const TLS_CODE = /CERT|^UNABLE_TO_VERIFY|^ERR_SSL_/;

const CLUSTER_REPLY = /^(MOVED|ASK|CROSSSLOT|CLUSTERDOWN) |cluster|non local key|same slot/i;

const SCRIPT_ACL_REPLY = /user executing the script|ACL failure in script/;

interface ErrorFields {
  name?: unknown;
  message?: unknown;
  code?: unknown;
}

/**
 * Whether trying again cannot help, as with a wrong password, a missing permission or a key of the
 * wrong type. Every error reply counts but those known to pass, and no lost connection does.
 */
export function isPermanent(error: unknown): boolean {
  const { name, message, code } = (error ?? {}) as ErrorFields;
  if (name === "ReplyError") return !TEMPORARY_REPLY.test(String(message));
  return typeof code === "string" && TLS_CODE.test(code);
}

/** Says what Redis's own words leave unclear. It is empty, or a sentence after a space. */
export function hintFor(error: unknown): string {
  const message = String((error as ErrorFields).message);
  if (CLUSTER_REPLY.test(message)) return " Redis Cluster is not supported.";
  return SCRIPT_ACL_REPLY.test(message) ? " The user lacks a permission (NOPERM)." : "";
}

export const isFromReplica = (error: Error): boolean => /(^|[ -])READONLY /.test(error.message);

/** For a promise whose failure is reported in another way, or does no harm. */
export const ignore = (): void => {};

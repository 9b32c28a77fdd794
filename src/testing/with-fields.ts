/**
 * A context in which some fields are replaced, if it has them. It is no copy, since a live run notes
 * which fields are read, and an undo's context has a hidden one.
 */
export const withFields = <Context extends object>(context: Context, fields: object): Context =>
  new Proxy(context, {
    get: (_, key) => Reflect.get(key in fields && key in context ? fields : context, key),
  });

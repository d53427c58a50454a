/** The name in `[object …]`, which tells a built-in kind whatever realm it is from. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Whether a function that has returned this has yet to do its work: a promise of any realm or library, or a generator. */
export function isDeferred(result: unknown): boolean {
  if (typeof result !== "object" || result === null) return false;
  return typeof (result as PromiseLike<unknown>).then === "function" || kindOf(result).endsWith("Generator");
}

/** Throws if a user's function that runs in a pause has returned this. The rest of its work would run outside the pause, or never. */
export function refuseDeferred(what: string, result: unknown): void {
  if (!isDeferred(result)) return;
  if (result instanceof Promise) result.catch(() => undefined);
  throw new TypeError(`${what} cannot be async.`);
}

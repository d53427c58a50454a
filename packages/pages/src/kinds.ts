/** The name in `[object …]`, which tells a built-in kind whatever realm it is from. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Whether a function that has returned this has yet to do its work: a promise of any realm or library, or a generator. */
export function isDeferred(result: unknown): boolean {
  if (typeof result !== "object" || result === null) return false;
  return typeof (result as PromiseLike<unknown>).then === "function" || kindOf(result).endsWith("Generator");
}

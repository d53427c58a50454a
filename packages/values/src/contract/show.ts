import { show as showAnything } from "@catalpa/pages/checks";

/** Where a package manager has installed this package twice, each copy refuses the objects of the other. This tells them apart. */
const COPY = Symbol.for("@catalpa/values.copy");
const OWN = (): void => undefined;

/** Call it for each class whose objects a user passes back in. */
export function markCopy(type: { readonly prototype: object }): void {
  Object.defineProperty(type.prototype, COPY, { value: OWN });
}

export function isOfAnotherCopy(value: unknown): boolean {
  return typeof value === "object" && value !== null && ((value as { [COPY]?: unknown })[COPY] ?? OWN) !== OWN;
}

export const TWO_COPIES: string =
  "another copy of @catalpa/values. Install one version of each of Catalpa's packages, as with npm dedupe";

/** Shows any value in a message. */
export function show(value: unknown): string {
  return isOfAnotherCopy(value) ? `an object of ${TWO_COPIES}` : showAnything(value);
}

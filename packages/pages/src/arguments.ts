import { show } from "./options.js";

/**
 * Refuses an argument of the wrong kind, which would otherwise fail somewhere deep inside.
 * @param member Something that every right argument has.
 */
export function checkArgument(caller: string, expected: string, value: unknown, member: PropertyKey): void {
  if (value === undefined || value === null || !(member in Object(value)))
    throw new TypeError(`${caller} takes ${expected}, but got ${show(value)}.`);
}

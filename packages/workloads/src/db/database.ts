/** The fields of an entry. The first is its key. */
export const FIELDS: readonly string[] = ["name", "street", "town", "postcode", "phone", "trade"];
export const SEPARATOR: string = " | ";

/** An address book whose entries stand in some order, with an index by name. */
export interface Database {
  count(): number;
  /** Puts an entry at the end, unless its name is taken. */
  add(fields: readonly string[]): void;
  remove(position: number): void;
  /** Changes a field other than the name. */
  modify(position: number, field: number, value: string): void;
  /** A field of the entry with this name, or an empty string. */
  find(name: string, field: number): string;
  /** Orders the entries by a field, and by name where it is equal. */
  sort(field: number): void;
  /** Some entries, a line each. */
  format(from: number, to: number): string;
}

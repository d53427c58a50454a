// The compiled side of a library's calls. `host/connect.ts` is the other.

import { Tag } from "../src/bindings/tags.js";
import { Dictionary } from "./dictionary.js";
import { ErrorClass } from "./errors.js";
import { type Any, asIndex, give, giveText, hole, isHole, rawAt, take, takeText, withRoom } from "./intrinsics.js";
import { entriesOf } from "./objects.js";

/** What the caller's handles stand for. The caller chooses the places. */
const kept: Any[] = [];

export function receiveNumber(): number {
  return take();
}

export function receiveBoolean(): boolean {
  return take() !== 0;
}

export function receiveText(): string {
  return takeText(asIndex(take()));
}

/** @shared */
export function receiveAll(): Any[] {
  const length = asIndex(take());
  const array = withRoom(length);
  for (let i = 0; i < length; i++) array.push(receive());
  return array;
}

/** Anything but an array or an object. @shared */
function receiveAfter(tag: number): Any {
  if (tag === Tag.Number) return take();
  if (tag === Tag.Text) return receiveText();
  if (tag === Tag.Handle) return kept[take()];
  return tag === Tag.Undefined ? undefined : tag === Tag.Null ? null : tag === Tag.True;
}

/** It is a loop, so that a value may have any depth. @shared */
export function receive(): Any {
  // The elements, or the keys and values, of all that is open. Those of the innermost go from `start` to `end`.
  const parts: Any[] = [];
  let start = 0;
  let end = 1;
  let hasKeys = false;
  let outer: Any = null;
  for (;;) {
    if (parts.length < end) {
      if (hasKeys) parts.push(receiveText());
      const tag = take();
      if (tag === Tag.Array || tag === Tag.Object) {
        outer = { start, end, hasKeys, outer };
        hasKeys = tag === Tag.Object;
        start = parts.length;
        end = start + take() * (hasKeys ? 2 : 1);
      } else {
        parts.push(tag === Tag.Hole ? hole() : receiveAfter(tag));
      }
      continue;
    }
    if (outer === null) return parts[0];
    let made: Any;
    if (hasKeys) {
      let object = new Dictionary();
      for (let i = start; i < end; i += 2) object = Dictionary.put(object, parts[i], parts[i + 1]);
      made = object;
    } else {
      made = parts.slice(start);
    }
    parts.length = start;
    parts.push(made);
    ({ start, end, hasKeys, outer } = outer);
  }
}

function sendText(text: string): void {
  give(text.length);
  giveText(text);
}

/** Sends all of an object but its entries, and gives those. */
function beginObject(object: Any): Any[] {
  give(object instanceof ErrorClass ? Tag.Error : Tag.Object);
  if (object instanceof ErrorClass) [`${object.name}`, `${object.message}`].forEach(sendText);
  return entriesOf(object);
}

/** Anything but an array or an object. */
function sendPrimitive(value: Any): void {
  if (typeof value === "number") {
    give(Tag.Number);
    give(value);
  } else if (typeof value === "string") {
    give(Tag.Text);
    sendText(value);
  } else if (typeof value === "boolean") {
    give(value ? Tag.True : Tag.False);
  } else {
    give(value === undefined ? Tag.Undefined : value === null ? Tag.Null : Tag.Function);
  }
}

/** It is a loop too. @shared */
function send(whole: Any): void {
  // The elements or the entries of the innermost array or object.
  let items: Any[] = [whole];
  let next = 0;
  let hasKeys = false;
  let outer: Any = null;
  for (;;) {
    if (next === items.length) {
      if (outer === null) return;
      ({ items, next, hasKeys, outer } = outer);
      continue;
    }
    const item = rawAt(items, next++);
    if (isHole(item)) {
      give(Tag.Hole);
      continue;
    }
    if (hasKeys) sendText(item[0]);
    const value: Any = hasKeys ? item[1] : item;
    if (typeof value !== "object" || value === null) {
      sendPrimitive(value);
      continue;
    }
    outer = { items, next, hasKeys, outer };
    hasKeys = !Array.isArray(value);
    if (!hasKeys) give(Tag.Array);
    items = hasKeys ? beginObject(value) : value;
    next = 0;
    give(items.length);
  }
}

/** Gives what a handle stands for, and releases the handle if the caller says so. */
export function useHandle(): Any {
  const place = take();
  if (take() === 0) return kept[place];
  kept[place] = undefined;
  return undefined;
}

/** The caller's last number is the place in which to keep the result, or -1 for a copy. The answer starts with 0, or with 1 for a throw. */
export function deliver(result: Any): void {
  const place = take();
  if (place >= 0) kept[place] = result;
  give(0);
  if (place < 0) send(result);
}

export function deliverError(thrown: Any): void {
  give(1);
  send(thrown);
}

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
  for (let i = 0; i < length; i++) {
    const tag = take();
    array.push(tag === Tag.Hole ? hole() : receiveAfter(tag));
  }
  return array;
}

/** @shared */
function receiveAfter(tag: number): Any {
  if (tag === Tag.Number) return take();
  if (tag === Tag.Text) return receiveText();
  if (tag === Tag.Array) return receiveAll();
  if (tag === Tag.Handle) return kept[take()];
  if (tag !== Tag.Object) return tag === Tag.Undefined ? undefined : tag === Tag.Null ? null : tag === Tag.True;
  let object = new Dictionary();
  for (let left = take(); left > 0; left--) object = Dictionary.put(object, receiveText(), receive());
  return object;
}

export function receive(): Any {
  return receiveAfter(take());
}

function sendText(text: string): void {
  give(text.length);
  giveText(text);
}

function sendObject(object: Any): void {
  give(object instanceof ErrorClass ? Tag.Error : Tag.Object);
  if (object instanceof ErrorClass) [`${object.name}`, `${object.message}`].forEach(sendText);
  const entries = entriesOf(object);
  give(entries.length);
  for (const [key, value] of entries) {
    sendText(key);
    send(value);
  }
}

/** @shared */
function send(value: Any): void {
  if (typeof value === "number") {
    give(Tag.Number);
    give(value);
  } else if (typeof value === "string") {
    give(Tag.Text);
    sendText(value);
  } else if (Array.isArray(value)) {
    give(Tag.Array);
    give(value.length);
    for (let i = 0; i < value.length; i++) {
      const item = rawAt(value, i);
      if (isHole(item)) give(Tag.Hole);
      else send(item);
    }
  } else if (typeof value === "object" && value !== null) {
    sendObject(value);
  } else {
    give(
      value === undefined
        ? Tag.Undefined
        : value === null
          ? Tag.Null
          : typeof value === "function"
            ? Tag.Function
            : value
              ? Tag.True
              : Tag.False,
    );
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

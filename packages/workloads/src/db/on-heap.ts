import { type Mutator, NULL, type RawList, type RawMap, type RawText, type Ref, raw } from "@catalpa/values";
import { framesOn } from "../frames.js";
import { type Database, FIELDS, SEPARATOR } from "./database.js";

const EntryRecord = raw.record("Entry", [raw.list("fields")]);
const BookRecord = raw.record("Book", [raw.list("entries"), raw.map("index")]);
type Entry = Ref<"Entry">;
type Book = Ref<"Book">;

/** Each operation makes a new book, which shares what it can with the last. `open` starts an empty one, in a frame. */
export function databaseOn(heap: Mutator): Database & { open(): void } {
  const { enter, keep, leave, carry } = framesOn(heap);
  const { lists, texts, textMaps } = raw.collections(heap);
  const { build, length, get, splice } = lists;
  const { create: makeEntry } = EntryRecord.on(heap);
  const { fields: fieldsOf } = EntryRecord.on(heap).get;
  const { create: makeBook } = BookRecord.on(heap);
  const { entries: entriesOf, index: indexOf } = BookRecord.on(heap).get;
  let book: Book;
  let bookFrame: number;

  const fieldOf = (entry: Entry, field: number): RawText => get(fieldsOf(entry), field);
  const entryAt = (position: number): Entry => get(entriesOf(book), position);
  const commit = (frame: number, entries: RawList, index: RawMap): void => {
    book = carry(bookFrame, leave(frame, makeBook(entries, index)));
  };

  /** Puts an entry in the place of `deleted` others. */
  function put(position: number, deleted: number, entry: Entry): void {
    const frame = enter(entry);
    const entries = keep(splice(entriesOf(book), position, deleted, entry));
    commit(frame, entries, textMaps.set(indexOf(book), fieldOf(entry, 0), entry));
  }

  /** A stable merge sort of part of a rooted list. */
  function sorted(list: RawList, from: number, to: number, field: number): RawList {
    if (to - from <= 1) return build(to - from, () => get(list, from));
    const middle = (from + to) >> 1;
    const left = sorted(list, from, middle, field);
    const frame = enter(left);
    const right = keep(sorted(list, middle, to, field));
    let [l, r] = [0, 0];
    const isLeftNext = (): boolean =>
      r === to - middle ||
      (l < middle - from && texts.compare(fieldOf(get(left, l), field), fieldOf(get(right, r), field)) <= 0);
    return leave(
      frame,
      build(to - from, () => (isLeftNext() ? get(left, l++) : get(right, r++))),
    );
  }

  return {
    open(): void {
      const entries = build(0, entryAt);
      bookFrame = enter(entries);
      book = carry(bookFrame, makeBook(entries, textMaps.empty()));
    },
    count: () => length(entriesOf(book)),
    add(fields) {
      const entry = makeEntry(build(fields.length, (i) => texts.from(fields[i])));
      if (textMaps.get(indexOf(book), fieldOf(entry, 0)) === NULL) put(length(entriesOf(book)), 0, entry);
    },
    remove(position) {
      const index = textMaps.remove(indexOf(book), fieldOf(entryAt(position), 0));
      commit(enter(index), splice(entriesOf(book), position, 1), index);
    },
    modify(position, field, value) {
      const text = texts.from(value);
      put(position, 1, makeEntry(splice(fieldsOf(entryAt(position)), field, 1, text)));
    },
    find(name, field) {
      const key = texts.from(name);
      const entry = textMaps.get<Entry>(indexOf(book), key);
      return entry === NULL ? "" : texts.read(fieldOf(entry, field));
    },
    sort(field) {
      const byName = textMaps.values(indexOf(book));
      const frame = enter(byName);
      const entries = sorted(byName, 0, length(byName), field);
      commit(frame, entries, indexOf(book));
    },
    format(from, to) {
      let page = texts.from("");
      const frame = enter(page);
      const [separator, newline] = [keep(texts.from(SEPARATOR)), keep(texts.from("\n"))];
      for (let position = from; position < to; position++) {
        for (let field = 0; field < FIELDS.length; field++) {
          page = texts.concat(
            texts.concat(page, fieldOf(entryAt(position), field)),
            field < FIELDS.length - 1 ? separator : newline,
          );
        }
      }
      return leave(frame, texts.read(page));
    },
  };
}

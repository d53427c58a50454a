// The roots in a guest's stack and static data. With no barrier every word has to be read at each flip, but it is only compared
// with what was seen there at the last. One that is the same keeps its count, and costs the collection nothing more. The flip notes
// the others, and slices can look them up. Words are numbered from the end of their range, where a stack changes least.
//
// What is seen is a settled word: 0, or one that means just the objects that are counted for it. That is the object that it points
// into, and the one that it points just past. Those stay in place while they are counted, so the word keeps its meaning.

import { isInFrozenNursery, isTracing, isYoung, objectAt, slotStartOf } from "@catalpa/alloc/core";
import {
  addressAt,
  extendList,
  firstPage,
  lengthOf,
  poolBlock,
  ensureWords,
  shortenList,
  startOf,
  wordAt,
} from "@catalpa/pages/core";
import { List, Pool } from "@catalpa/pages/layout";
import { add, type bool, i32, max, min, read, u32, write, zeroBytes } from "@catalpa/pages/primitives";
import { Range, Root, WordChange } from "../src/layout.js";
import { rootBlock } from "./imports.js";
import { addRoot, listAt } from "./root-sets.js";

const BLOCK_WORDS: i32 = List.FirstWords;
/** A step passes over so many words of the stack that held nothing. */
const WORDS_PER_STEP: i32 = 16;

/** Adds the blocks for so many words to the end of their list. */
function addBlockAddresses(firstBlock: i32, words: i32): bool {
  const list = listAt(Root.BlockAddresses);
  while (lengthOf(list) < firstBlock + i32((words + BLOCK_WORDS - 1) / BLOCK_WORDS))
    if (!addRoot(list, 0)) return false;
  return true;
}

/** Returns false if there is no room. Static data must be added before the stack, whose blocks have no end. */
export function watchData(start: i32, end: i32): bool {
  const firstBlock = lengthOf(listAt(Root.BlockAddresses));
  const length = i32(end - start) >>> 2;
  if (!ensureWords(listAt(Root.Ranges), Range.Words) || !addBlockAddresses(firstBlock, length)) return false;
  const range = extendList(listAt(Root.Ranges), Range.Words);
  write(range, Range.End, end);
  write(range, Range.Length, length);
  write(range, Range.FirstBlock, firstBlock);
  return true;
}

export function watchStack(top: i32): void {
  write(rootBlock, Root.StackTop, top);
  write(rootBlock, Root.StackBlock, lengthOf(listAt(Root.BlockAddresses)));
}

/** Whether a word points into the mapped pages, or just past them. */
function mayPoint(word: i32): bool {
  return u32(word - startOf(firstPage)) < u32(startOf(read(poolBlock, Pool.MappedPages)) + 4);
}

/** Most static data is zeros and small numbers, which one test tells for four words. */
function mayAnyPoint(start: i32, count: i32): bool {
  let i = 0;
  for (; i + 4 <= count; i += 4) {
    const four = start + i * 4;
    if (u32(read(four, 0) | read(four, 1) | read(four, 2) | read(four, 3)) >= u32(startOf(firstPage))) break;
  }
  for (; i < count; i++) if (mayPoint(read(start + i * 4, 0))) return true;
  return false;
}

/** The first index from `i` at which the words below `end` differ from what is seen, or else `count`. */
export function nextChangedWord(end: i32, seen: i32, i: i32, count: i32): i32 {
  for (; i < count; i++) {
    const word = read(end - 4 - i * 4, 0);
    const old = read(seen + i * 4, 0);
    if (word !== old && (old !== 0 || mayPoint(word))) break;
  }
  return i;
}

function compareBlock(number: i32, end: i32, count: i32): bool {
  const place = addressAt(listAt(Root.BlockAddresses), number);
  const changes = listAt(Root.WordChanges);
  let seen = read(place, 0);
  if (seen === 0) {
    if (!mayAnyPoint(end - count * 4, count)) return true;
    if (!ensureWords(listAt(Root.Blocks), BLOCK_WORDS)) return false;
    seen = extendList(listAt(Root.Blocks), BLOCK_WORDS);
    zeroBytes(seen, BLOCK_WORDS * 4);
    write(place, 0, seen);
  }
  for (let i = nextChangedWord(end, seen, 0, count); i < count; i = nextChangedWord(end, seen, i + 1, count)) {
    if (!ensureWords(changes, WordChange.Words)) return false;
    const change = extendList(changes, WordChange.Words);
    write(change, WordChange.New, read(end - 4 - i * 4, 0));
    write(change, WordChange.Old, seen + i * 4);
  }
  return true;
}

function compareRange(firstBlock: i32, end: i32, length: i32): bool {
  for (let done = 0; done < length; done += BLOCK_WORDS) {
    if (!compareBlock(firstBlock++, end - done * 4, min(BLOCK_WORDS, length - done))) return false;
  }
  return true;
}

/** Notes the words that have changed, and returns how many it has read, or -1 if there is no room. No count depends on it yet. */
export function compareWatchedWords(stackPointer: i32): i32 {
  const top = read(rootBlock, Root.StackTop);
  const stackWords = i32(top - (stackPointer & ~3)) >>> 2;
  const stackBlock = read(rootBlock, Root.StackBlock);
  let words = stackWords;
  write(listAt(Root.WordChanges), List.Length, 0);
  for (let i = 0; i < lengthOf(listAt(Root.Ranges)); i += Range.Words) {
    const range = addressAt(listAt(Root.Ranges), i);
    if (!compareRange(read(range, Range.FirstBlock), read(range, Range.End), read(range, Range.Length))) return -1;
    words += read(range, Range.Length);
  }
  if (!addBlockAddresses(stackBlock, stackWords) || !compareRange(stackBlock, top, stackWords)) return -1;
  write(rootBlock, Root.StackWords, stackWords);
  write(rootBlock, Root.SeenStackWords, max(read(rootBlock, Root.SeenStackWords), stackWords));
  return words;
}

/** A word that was read at the flip cannot mean an object that has been made since. */
function objectAtFlip(address: i32): i32 {
  const ref = objectAt(address);
  return ref !== 0 && isTracing() && isYoung(ref) && !isInFrozenNursery(ref) ? 0 : ref;
}

function mayBePastEnd(word: i32, inside: i32): bool {
  return read(rootBlock, Root.KeepsPastEnd) !== 0 && (inside === 0 || inside === (word & ~3));
}

/** The word itself if no other object could come to be meant by it. Otherwise one that points well inside its only object. */
export function settleWord(word: i32): i32 {
  const inside = objectAtFlip(word);
  if (!mayBePastEnd(word, inside)) return inside === 0 ? 0 : word;
  const before = objectAtFlip(i32((word & ~3) - 1));
  if (inside !== 0 && before !== 0) return word;
  return (inside | before) === 0 ? 0 : (inside | before) + 4;
}

/** The object that a settled word points into if `which` is 0, and otherwise the one that it points just past. Either may be null. */
export function objectOfSettled(word: i32, which: i32): i32 {
  if (word === 0) return 0;
  const inside = slotStartOf(word);
  if (which === 0) return inside;
  return mayBePastEnd(word, inside) ? slotStartOf(i32(inside - 1)) : 0;
}

/** There are two for each changed word, one for either of its objects. */
export function watchedSteps(): i32 {
  return lengthOf(listAt(Root.WordChanges));
}

/** The object that has become a root at one of those steps, or null. The first time, they must be asked for in order. */
export function addedWatchedAt(step: i32): i32 {
  const change = addressAt(listAt(Root.WordChanges), step & ~1);
  if (step === read(rootBlock, Root.LookedUp)) {
    const seen = read(change, WordChange.Old);
    const old = read(seen, 0);
    const word = settleWord(read(change, WordChange.New));
    write(seen, 0, word);
    write(change, WordChange.New, word === old ? 0 : word);
    write(change, WordChange.Old, word === old ? 0 : old);
    add(rootBlock, Root.LookedUp, WordChange.Words);
  }
  return objectOfSettled(read(change, WordChange.New), step & 1);
}

/** How many words the stack has lost, whose objects still have their counts. */
export function poppedWords(): i32 {
  return read(rootBlock, Root.SeenStackWords) - read(rootBlock, Root.StackWords);
}

/** Makes the next of those that holds something the only change. */
function forgetPoppedWords(): void {
  for (let i = 0; i < WORDS_PER_STEP && poppedWords() > 0 && watchedSteps() === 0; i++) {
    add(rootBlock, Root.SeenStackWords, -1);
    const index = read(rootBlock, Root.SeenStackWords);
    const block = wordAt(listAt(Root.BlockAddresses), read(rootBlock, Root.StackBlock) + i32(index / BLOCK_WORDS));
    const seen = block + (index % BLOCK_WORDS) * 4;
    if (block === 0 || read(seen, 0) === 0) continue;
    const change = extendList(listAt(Root.WordChanges), WordChange.Words);
    write(change, WordChange.Old, read(seen, 0));
    write(seen, 0, 0);
    write(rootBlock, Root.LookedUp, WordChange.Words);
    write(rootBlock, Root.Counted, WordChange.Words);
  }
}

/** Once all changes are counted: one step of using them up, and then the popped words. Returns an object to drop, or null. */
export function takeDepartedWatched(): i32 {
  forgetPoppedWords();
  const step = watchedSteps() - 1;
  if (step < 0) return 0;
  const old = read(addressAt(listAt(Root.WordChanges), step & ~1), WordChange.Old);
  shortenList(listAt(Root.WordChanges), step, step);
  return objectOfSettled(old, step & 1);
}

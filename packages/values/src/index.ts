export { type Mutator, NULL, type Null, type Ref } from "@catalpa/alloc";
export { LifetimeError, ValueError } from "./errors.js";
export type { Cell, Handle } from "./lifetimes/cell.js";
export type { Scope } from "./lifetimes/scope.js";
export type { Snapshot, Store } from "./lifetimes/store.js";
export { type Values, valuesOn } from "./lifetimes/values.js";
export type { RawCollections, RawList, RawMap, RawText } from "./raw/collections.js";
export type { RawConverter } from "./raw/converter.js";
export type { Field as RawField } from "./raw/fields.js";
export { raw } from "./raw/index.js";
export type { BoundRecord, RawRecord } from "./raw/record.js";
export type { SharedSnapshot, SharedValue } from "./sharing/reader.js";
export type { Shareable } from "./sharing/root.js";
export {
  bool,
  bytes,
  f64,
  i32,
  i64,
  json,
  list,
  map,
  nullable,
  optional,
  set,
  sortedMap,
  string,
  text,
  u32,
  u64,
} from "./types/basic.js";
export { record, union } from "./types/records.js";
export type {
  Input,
  Json,
  JsonInput,
  JsonType,
  JsonView,
  ListType,
  MapType,
  OptionalType,
  Plain,
  RecordType,
  RecordValue,
  ScalarType,
  SetType,
  SortedMapType,
  Type,
  UnionType,
  View,
} from "./types/type.js";
export { JsonObject } from "./views/json.js";
export { List } from "./views/list.js";
export type { MapValue, SetValue, SortedMapValue } from "./views/maps.js";
export { compare, equals, hash, toPlain } from "./views/operations.js";
export type { Bytes, Text } from "./views/ropes.js";
export type { Value } from "./views/value.js";

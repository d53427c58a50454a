import type { Codec } from "../../contract/codec.js";
import { compose } from "../../contract/declaration.js";
import type { Input, Plain, Type } from "../../contract/type.js";
import type { ViewClass } from "../../contract/value.js";
import { MapCodec, type MapKind } from "./codec.js";
import { MapValue, SetValue, SortedMapValue } from "./view.js";

export interface MapType<K extends Type, V extends Type> extends Type {
  readonly "~plain": Map<Plain<K>, Plain<V>>;
  readonly "~input": Iterable<readonly [Input<K>, Input<V>]>;
  readonly "~view": MapValue<K, V>;
}

export interface SortedMapType<K extends Type, V extends Type> extends MapType<K, V> {
  readonly "~view": SortedMapValue<K, V>;
}

export interface SetType<K extends Type> extends Type {
  readonly "~plain": Set<Plain<K>>;
  readonly "~input": Iterable<Input<K>> & object;
  readonly "~view": SetValue<K>;
}

const VIEWS: Record<MapKind, ViewClass> = { map: MapValue, sortedMap: SortedMapValue, set: SetValue };

export function mapCodec(kind: MapKind, key: Codec, value?: Codec): MapCodec {
  return key.derive(kind, () => new MapCodec(kind, key, value, VIEWS[kind]), value && [value]);
}

export function map<K extends Type, V extends Type>(key: K, value: V): MapType<K, V> {
  return compose("map", [key, value], (keys, values) => mapCodec("map", keys, values));
}

export function sortedMap<K extends Type, V extends Type>(key: K, value: V): SortedMapType<K, V> {
  return compose("sortedMap", [key, value], (keys, values) => mapCodec("sortedMap", keys, values));
}

export function set<K extends Type>(element: K): SetType<K> {
  return compose("set", [element], (codec) => mapCodec("set", codec));
}

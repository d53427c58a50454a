/*
 * Catalpa's guest ABI, version 3, for C and C++ as Clang compiles them to wasm32. MIT licence.
 *
 *   CATALPA_OBJECT(Tree) {
 *     CATALPA_REFS;  const struct Tree *left, *right;
 *     CATALPA_WORDS; int depth;
 *   };
 *   #define TYPES(RECORD, VARIANT) RECORD(Tree)
 *   CATALPA_DECLARE_TYPES(TYPES)   // in every file that allocates
 *   CATALPA_DEFINE_GUEST(TYPES)    // in one file
 *
 *   const struct Tree *tree = CATALPA_NEW(Tree, .left = a, .right = b, .depth = 1);
 *
 * Link with --no-wasm-opt -Wl,--no-entry,--import-memory,--stack-first, and then run `catalpa prepare`. After that a
 * pointer in any local, argument, global or static variable keeps its object alive and in place. Never write to an object.
 */
#ifndef CATALPA_H
#define CATALPA_H

#include <stddef.h>
#include <stdint.h>

#define CATALPA_ABI_VERSION 3

#ifdef __cplusplus
#define CATALPA_C_ extern "C"
#define CATALPA_EXTERN_ extern "C"
#define CATALPA_ASSERT_ static_assert
#else
#define CATALPA_C_
#define CATALPA_EXTERN_ extern
#define CATALPA_ASSERT_ _Static_assert
#endif

/* A function for the host to call, and one that the host provides. */
#define CATALPA_EXPORT(name) __attribute__((export_name(#name)))
#define CATALPA_IMPORT(name) __attribute__((import_module("host"), import_name(#name)))

/*
 * Objects. They are aligned to four bytes and have no padding, and their references come first:
 *
 *   | header | reference | ... | word | ... |
 *
 * A reference is null, a small integer, or the address of an object on the heap or in static data. Both markers must be
 * there, even with nothing after one. The collector does not see a pointer that is declared after CATALPA_WORDS.
 * A tagged union is a struct that is declared and never defined, and each variant an object called Union_variant.
 */
#define CATALPA_OBJECT(name) struct __attribute__((packed, aligned(4))) name
#define CATALPA_REFS uint32_t catalpa_header
#define CATALPA_WORDS uint32_t catalpa_words[0]

#define CATALPA_TYPE_SHIFT_ 3
#define CATALPA_TYPE_MASK_ 0xfff8u

/* The number of a type or a variant, as a constant: CATALPA_TYPE(Tree), CATALPA_TYPE(Shape_circle). */
#define CATALPA_TYPE(name) catalpa_type_##name

/* The number of an object's type. A union's tag is this. */
static inline uint32_t catalpa_type_of(const void *object) {
  return (*(const uint32_t *)object & CATALPA_TYPE_MASK_) >> CATALPA_TYPE_SHIFT_;
}

/* A union's value as the variant that it is known to be. */
#define CATALPA_AS(name, variant, value) ((const struct name##_##variant *)(value))

/* Makes an object from designated initializers, which are evaluated first and may allocate. Other fields are zero. */
#define CATALPA_NEW(name, ...) \
  CATALPA_NEW_(struct name, {.catalpa_header = CATALPA_TYPE(name) << CATALPA_TYPE_SHIFT_, __VA_ARGS__})
#define CATALPA_NEW_VARIANT(name, variant, ...) ((const struct name *)CATALPA_NEW(name##_##variant, __VA_ARGS__))

/* The first initializer of a constant: static const struct List nil = {CATALPA_CONSTANT(List), .next = NULL}; */
#define CATALPA_CONSTANT(name) .catalpa_header = CATALPA_TYPE(name) << CATALPA_TYPE_SHIFT_

/* An integer of 31 bits in the place of a reference, marked by its low bit. */
static inline const void *catalpa_integer(int32_t value) {
  return (const void *)(uintptr_t)((uint32_t)value << 1 | 1);
}

static inline int catalpa_is_integer(const void *reference) {
  return (uintptr_t)reference & 1;
}

static inline int32_t catalpa_integer_value(const void *reference) {
  return (int32_t)(uintptr_t)reference >> 1;
}

/* Marks a static variable that never holds a pointer to the heap, so that no pause reads it. Constants need no mark. */
#define CATALPA_PLAIN __attribute__((section("catalpa_plain")))

/* The tables that the host reads. docs/guests.md describes them. */
struct catalpa_cursor {
  uint32_t next, limit, collectors_own[6];
};

#define CATALPA_CURSORS_ 128

struct catalpa_type {
  const char *name, *variant;
  uint32_t refs, words;
  struct catalpa_cursor *cursor;
  uint32_t slot_bytes;
};

#define CATALPA_POINTS_PAST_END_ 1

struct catalpa_guest {
  uint32_t version;
  struct catalpa_type *types;
  uint32_t type_count;
  const void *globals_start, *globals_end;
  uint32_t flags;
  struct catalpa_cursor *cursors;
};

CATALPA_EXTERN_ struct catalpa_type catalpa_types[];
CATALPA_EXTERN_ struct catalpa_cursor catalpa_cursors[];
CATALPA_EXTERN_ char __global_base[], __data_end[];
CATALPA_C_ void __wasm_call_ctors(void);
#define CATALPA_SERVICE_(name) CATALPA_C_ __attribute__((import_module("catalpa"), import_name(#name)))
CATALPA_SERVICE_(refill) void catalpa_refill(uint32_t type);

/* Frees all garbage, in one pause. */
CATALPA_SERVICE_(collect) void catalpa_collect(void);

/*
 * A weak handle keeps nothing alive, and gives null once its object has died. Its finalizer, if it has one, is then run once:
 * when the guest returns to the host, or calls catalpa_run_finalizers. Release every handle, in its finalizer or before.
 */
typedef uint32_t catalpa_weak;
typedef void (*catalpa_finalizer)(catalpa_weak handle, void *data);
CATALPA_SERVICE_(weak_new) catalpa_weak catalpa_weak_new(const void *object, catalpa_finalizer finalizer, void *data);
CATALPA_SERVICE_(weak_get) const void *catalpa_weak_get(catalpa_weak handle);
CATALPA_SERVICE_(weak_release) void catalpa_weak_release(catalpa_weak handle);
CATALPA_SERVICE_(run_finalizers) void catalpa_run_finalizers(void);

/*
 * Arrays of references or of bytes, whose length is known at birth. Up to CATALPA_ARRAY_WORDS words of elements lie in the
 * array itself. A longer one has shorter arrays in their place, so that no pause grows with it.
 */
#define CATALPA_ARRAY_WORDS 510u

struct catalpa_array {
  uint32_t header, length_and_kind;
  const void *elements[0];
};

CATALPA_SERVICE_(array) struct catalpa_array *catalpa_array_(uint32_t length, int is_bytes);

static inline uint32_t catalpa_length(const struct catalpa_array *array) {
  return array->length_and_kind >> 2;
}

static inline int catalpa_is_bytes(const struct catalpa_array *array) {
  return (array->length_and_kind & 2) != 0;
}

/* The length of each part of an array that is longer than `most`. */
static inline uint32_t catalpa_span_(uint32_t length, uint32_t most) {
  while ((length - 1) / most >= CATALPA_ARRAY_WORDS) most *= CATALPA_ARRAY_WORDS;
  return most;
}

static inline const struct catalpa_array *catalpa_part_(const struct catalpa_array *array, uint32_t *index, uint32_t most) {
  while (__builtin_expect(catalpa_length(array) > most, 0)) {
    uint32_t span = catalpa_span_(catalpa_length(array), most);
    array = (const struct catalpa_array *)array->elements[*index / span];
    *index %= span;
  }
  return array;
}

/* An element of an array of references. The index is not checked. */
static inline const void *catalpa_element(const struct catalpa_array *array, uint32_t index) {
  array = catalpa_part_(array, &index, CATALPA_ARRAY_WORDS);
  return array->elements[index];
}

/* The array of make(0, context), make(1, context) and so on. `make` may allocate. */
typedef const void *(*catalpa_maker)(uint32_t index, const void *context);

static inline const struct catalpa_array *catalpa_build_(uint32_t from, uint32_t length, catalpa_maker make, const void *context) {
  uint32_t span = length > CATALPA_ARRAY_WORDS ? catalpa_span_(length, CATALPA_ARRAY_WORDS) : 1;
  uint32_t count = (length + span - 1) / span;
  const void *volatile *made = (const void *volatile *)__builtin_alloca(4 * count);
  for (uint32_t i = 0; i < count; i++) made[i] = NULL;
  for (uint32_t i = 0, at = 0; i < count; i++, at += span) {
    made[i] = span == 1 ? make(from + i, context) : catalpa_build_(from + at, length - at < span ? length - at : span, make, context);
  }
  struct catalpa_array *array = catalpa_array_(length, 0);
  for (uint32_t i = 0; i < count; i++) array->elements[i] = made[i];
  return array;
}

static inline const struct catalpa_array *catalpa_new_array(uint32_t length, catalpa_maker make, const void *context) {
  return catalpa_build_(0, length, make, context);
}

/* The bytes of an array from an index on, as far as they lie together. That is `*count` of them. */
static inline uint8_t *catalpa_bytes_at(const struct catalpa_array *array, uint32_t index, uint32_t *count) {
  array = catalpa_part_(array, &index, 4 * CATALPA_ARRAY_WORDS);
  if (count) *count = catalpa_length(array) - index;
  return (uint8_t *)array->elements + index;
}

/* A copy of some bytes, or zeros if `bytes` is null. Bytes hold no references, so they may be written later, by catalpa_bytes_at. */
static inline const struct catalpa_array *catalpa_new_bytes(const void *bytes, uint32_t length) {
  const void *volatile source = bytes;
  const struct catalpa_array *array = catalpa_array_(length, 1);
  for (uint32_t done = 0, count; source && done < length; done += count) {
    volatile uint8_t *to = catalpa_bytes_at(array, done, &count);
    for (uint32_t i = 0; i < count; i++) to[i] = ((const uint8_t *)bytes)[done + i];
  }
  return array;
}

/* An object of 8 to 256 bytes has a slot of its own size, and a cursor at a constant address. */
static inline __attribute__((always_inline)) uint32_t catalpa_slot_bytes_(uint32_t type, uint32_t size) {
  return size >= 8 && size <= 256 ? size : catalpa_types[type - 1].slot_bytes;
}

static inline __attribute__((always_inline)) struct catalpa_cursor *catalpa_cursor_(uint32_t type, uint32_t size) {
  return size >= 8 && size <= 256 ? &catalpa_cursors[size / 4 - 2] : catalpa_types[type - 1].cursor;
}

static inline __attribute__((always_inline)) int catalpa_has_room_(uint32_t type, uint32_t size) {
  return catalpa_cursor_(type, size)->next != catalpa_cursor_(type, size)->limit;
}

static inline __attribute__((always_inline)) void *catalpa_bump_(uint32_t type, uint32_t size) {
  struct catalpa_cursor *cursor = catalpa_cursor_(type, size);
  uint32_t object = cursor->next;
  cursor->next = object + catalpa_slot_bytes_(type, size);
  return (void *)(uintptr_t)object;
}

/*
 * With CATALPA_ROOTS_BY_HAND the module is not prepared. Each pointer that is needed after an allocation must then be
 * in a volatile variable, and CATALPA_NEW looks after its own fields. Link with -Wl,--export=__stack_pointer too.
 */
#ifdef CATALPA_ROOTS_BY_HAND
#define CATALPA_REFILL_(T, fields, type)                                                                         \
  do {                                                                                                           \
    volatile uint32_t catalpa_kept[sizeof(T) / 4];                                                               \
    uint32_t catalpa_copy[sizeof(T) / 4];                                                                        \
    __builtin_memcpy(catalpa_copy, &fields, sizeof(T));                                                          \
    for (size_t i = 0; i < offsetof(T, catalpa_words) / 4; i++) catalpa_kept[i] = catalpa_copy[i];               \
    catalpa_refill(type);                                                                                        \
    (void)catalpa_kept[0];                                                                                       \
  } while (0)
#define CATALPA_MARK_UNPREPARED_
#else
#define CATALPA_REFILL_(T, fields, type) catalpa_refill(type)
#define CATALPA_MARK_UNPREPARED_ CATALPA_C_ CATALPA_EXPORT(catalpa_unprepared) void catalpa_unprepared(void) {}
#endif

#define CATALPA_BIRTH_(T, ...)                                                                                   \
  __extension__({                                                                                                \
    T catalpa_fields = __VA_ARGS__;                                                                              \
    uint32_t catalpa_number = catalpa_fields.catalpa_header >> CATALPA_TYPE_SHIFT_;                              \
    if (__builtin_expect(!catalpa_has_room_(catalpa_number, sizeof(T)), 0)) CATALPA_REFILL_(T, catalpa_fields, catalpa_number); \
    T *catalpa_object = (T *)catalpa_bump_(catalpa_number, sizeof(T));                                           \
    *catalpa_object = catalpa_fields;                                                                            \
    (const T *)catalpa_object;                                                                                   \
  })

/* C++ also initializes outside functions, where no statement can stand. */
#ifdef __cplusplus
template <class T> inline __attribute__((always_inline)) const T *catalpa_new_(T fields) {
  return CATALPA_BIRTH_(T, fields);
}
#define CATALPA_NEW_(T, ...) catalpa_new_<T>(__VA_ARGS__)
#else
#define CATALPA_NEW_ CATALPA_BIRTH_
#endif

#define CATALPA_NUMBER_RECORD_(name) CATALPA_TYPE(name),
#define CATALPA_NUMBER_VARIANT_(name, variant) catalpa_type_##name##_##variant,
#define CATALPA_DECLARE_TYPES(TYPES) enum { catalpa_no_type, TYPES(CATALPA_NUMBER_RECORD_, CATALPA_NUMBER_VARIANT_) };

#define CATALPA_CHECK_(name)                                                                                     \
  CATALPA_ASSERT_(offsetof(struct name, catalpa_header) == 0, #name " must start with CATALPA_REFS");            \
  CATALPA_ASSERT_(offsetof(struct name, catalpa_words) % 4 == 0, #name " must have only pointers before CATALPA_WORDS");
#define CATALPA_CHECK_VARIANT_(name, variant) CATALPA_CHECK_(name##_##variant)

#define CATALPA_ENTRY_(name, variant, type)                                                                      \
  {name, variant, offsetof(type, catalpa_words) / 4 - 1, (sizeof(type) - offsetof(type, catalpa_words)) / 4, 0, 0},
#define CATALPA_RECORD_ENTRY_(name) CATALPA_ENTRY_(#name, 0, struct name)
#define CATALPA_VARIANT_ENTRY_(name, variant) CATALPA_ENTRY_(#name, #variant, struct name##_##variant)

/* Define CATALPA_NO_INITIALIZE where the C library exports an _initialize of its own. */
#ifdef CATALPA_NO_INITIALIZE
#define CATALPA_INITIALIZE_
#else
#define CATALPA_INITIALIZE_ CATALPA_C_ CATALPA_EXPORT(_initialize) void catalpa_initialize(void) { __wasm_call_ctors(); }
#endif

/* A program that has no main never exits, so its host has the C library write out what it has buffered. */
CATALPA_C_ __attribute__((weak)) void __stdio_exit(void);

#define CATALPA_DEFINE_GUEST(TYPES)                                                                              \
  TYPES(CATALPA_CHECK_, CATALPA_CHECK_VARIANT_)                                                                  \
  struct catalpa_type catalpa_types[] = {TYPES(CATALPA_RECORD_ENTRY_, CATALPA_VARIANT_ENTRY_)};                  \
  struct catalpa_cursor catalpa_cursors[CATALPA_CURSORS_];                                                       \
  CATALPA_C_ CATALPA_EXPORT(catalpa_guest) const struct catalpa_guest *catalpa_describe(void) {                  \
    static const struct catalpa_guest guest = {                                                                  \
        CATALPA_ABI_VERSION, catalpa_types, sizeof catalpa_types / sizeof *catalpa_types,                        \
        __global_base,       __data_end,    CATALPA_POINTS_PAST_END_, catalpa_cursors};                          \
    return &guest;                                                                                               \
  }                                                                                                              \
  CATALPA_C_ CATALPA_EXPORT(catalpa_finalize) void catalpa_finalize(catalpa_finalizer run, catalpa_weak handle, void *data) { \
    run(handle, data);                                                                                           \
  }                                                                                                              \
  CATALPA_C_ CATALPA_EXPORT(catalpa_flush) void catalpa_flush(void) {                                            \
    if (__stdio_exit) __stdio_exit();                                                                            \
  }                                                                                                              \
  CATALPA_INITIALIZE_                                                                                            \
  CATALPA_MARK_UNPREPARED_

#endif

/*
 * Catalpa's guest ABI, version 1, for C and C++ as Clang compiles them to wasm32. MIT licence.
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
 * Link with -nostdlib --no-wasm-opt -Wl,--no-entry,--import-memory,--stack-first, and then run `catalpa prepare`. After
 * that a pointer in any local, argument or static variable keeps its object alive and in place. Never write to an object.
 */
#ifndef CATALPA_H
#define CATALPA_H

#include <stddef.h>
#include <stdint.h>

#define CATALPA_ABI_VERSION 1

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
 * A reference is null or points to the start of an object on the heap, never to static data. Both markers must be there,
 * even with nothing after one. The collector does not see a pointer that is declared after CATALPA_WORDS.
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

/* The tables that the host reads. docs/guests.md describes them. */
struct catalpa_cursor {
  uint32_t next, limit;
};

struct catalpa_type {
  const char *name, *variant;
  uint32_t refs, words;
  struct catalpa_cursor *cursor;
  uint32_t slot_bytes;
};

struct catalpa_guest {
  uint32_t version;
  struct catalpa_type *types;
  uint32_t type_count;
  const void *globals_start, *globals_end;
};

CATALPA_EXTERN_ struct catalpa_type catalpa_types[];
CATALPA_EXTERN_ char __global_base[], __data_end[];
CATALPA_C_ void __wasm_call_ctors(void);
CATALPA_C_ __attribute__((import_module("catalpa"), import_name("refill"))) void catalpa_refill(uint32_t type);

static inline __attribute__((always_inline)) int catalpa_has_room_(uint32_t type) {
  const struct catalpa_type *entry = &catalpa_types[type - 1];
  return entry->cursor->limit - entry->cursor->next >= entry->slot_bytes;
}

static inline __attribute__((always_inline)) void *catalpa_bump_(uint32_t type) {
  const struct catalpa_type *entry = &catalpa_types[type - 1];
  uint32_t object = entry->cursor->next;
  entry->cursor->next = object + entry->slot_bytes;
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
    if (__builtin_expect(!catalpa_has_room_(catalpa_number), 0)) CATALPA_REFILL_(T, catalpa_fields, catalpa_number); \
    T *catalpa_object = (T *)catalpa_bump_(catalpa_number);                                                      \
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

#define CATALPA_DEFINE_GUEST(TYPES)                                                                              \
  TYPES(CATALPA_CHECK_, CATALPA_CHECK_VARIANT_)                                                                  \
  struct catalpa_type catalpa_types[] = {TYPES(CATALPA_RECORD_ENTRY_, CATALPA_VARIANT_ENTRY_)};                  \
  CATALPA_C_ CATALPA_EXPORT(catalpa_guest) const struct catalpa_guest *catalpa_describe(void) {                  \
    static const struct catalpa_guest guest = {                                                                  \
        CATALPA_ABI_VERSION, catalpa_types, sizeof catalpa_types / sizeof *catalpa_types, __global_base, __data_end}; \
    return &guest;                                                                                               \
  }                                                                                                              \
  CATALPA_INITIALIZE_                                                                                            \
  CATALPA_MARK_UNPREPARED_

#endif

// Random C++ programs, in the style of C, that keep pointers in awkward forms across allocations, throws, finalizers and calls to a
// host that calls back in. Each hashes all that it reads through them.

const PRELUDE = `#include "catalpa.h"
CATALPA_OBJECT(Tree) { CATALPA_REFS; const Tree *left, *right; CATALPA_WORDS; unsigned values[6]; };
#define TYPES(RECORD, VARIANT) RECORD(Tree)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)
#define CALL __attribute__((noinline, unused)) static
typedef const Tree *Node;
typedef uintptr_t Word;
typedef unsigned Lanes __attribute__((vector_size(16)));
struct Pair { Node first, second; };
union Single { float number; Node node; };
union Double { double number; struct Pair pair; };
static volatile unsigned zero, far = 0x08400000;
static volatile float single_sink;
static volatile double double_sink;
static unsigned serial;
static const Tree constant = {CATALPA_CONSTANT(Tree), .values = {9, 8, 7, 6, 5, 4}};
CALL Node node(Node left, Node right) {
  unsigned n = serial += 7;
  return CATALPA_NEW(Tree, .left = left, .right = right, .values = {n, n + 1, n + 2, n + 3, n + 4, n + 5});
}
CALL Node fresh(void) { return node(serial % 3 ? node(&constant, &constant) : &constant, (Node)catalpa_integer(serial)); }
CALL unsigned churn(void) { return fresh()->values[zero] & 1; }
CALL const unsigned *end_of(Node n) { return &n->values[0] + 6 + zero; }
CALL Word tag(Node n, unsigned bits) { return (Word)n | (bits & 3); }
CALL struct Pair pair(Node a, Node b) { return (struct Pair){a, b}; }
CALL unsigned later(const unsigned *end) { unsigned c = churn(); return c + end[-1]; }

static const unsigned *caught;
extern "C" void *__cxa_begin_catch(void *payload) noexcept { return (void *)(caught = (const unsigned *)payload); }
extern "C" void __cxa_end_catch() {}
namespace std { void terminate() noexcept { __builtin_trap(); } }
__asm__(".globl __cpp_exception\\n.tagtype __cpp_exception i32\\n__cpp_exception:\\n");
CALL void fail(const unsigned *end) { __builtin_wasm_throw(0, (void *)end); }
CALL unsigned taken(void) { unsigned value = caught[-1]; caught = 0; return value; }
CALL void throw_another(void) noexcept { try { fail(end_of(fresh())); } catch (...) { taken(); } churn(); }
struct Finally { ~Finally() { throw_another(); } };
CALL void unwind(Node n) { Finally finally; fail(end_of(n)); }

/* Whether and when a finalizer runs must not show in the hash. */
static void finalize(catalpa_weak handle, void *) { unsigned before = serial; churn(); serial = before; catalpa_weak_release(handle); }
CALL void doom(void) { catalpa_weak_new(fresh(), finalize, 0); }
__attribute__((import_module("env"), import_name("visit"))) unsigned visit(const unsigned *end);
extern "C" {
CATALPA_EXPORT(churn) unsigned exported_churn(void) { return churn(); }
CATALPA_EXPORT(last) unsigned last(const unsigned *end) { return end[-1]; }
CATALPA_EXPORT(result) const unsigned *result(void) { for (int i = 0; i < 4; i++) doom(), churn(); return end_of(fresh()); }
}
`;

/** Each gives what hides the pointer `p` in the variable `v`, and what gets it back. */
const FORMS = [
  (v, p) => [`Node ${v} = ${p};`, v],
  (v, p) => [`Word ${v} = tag(${p}, h);`, `(Node)(${v} & ~3u)`],
  (v, p) => [`const unsigned *${v} = end_of(${p});`, `((Node)${v} - 1)`],
  (v, p) => [`static const unsigned *volatile ${v}; ${v} = end_of(${p});`, `((Node)${v} - 1)`],
  (v, p) => [`struct Pair ${v} = pair(fresh(), ${p});`, `${v}.second`],
  (v, p) => [
    `union Single ${v}_in = {.node = ${p}}; single_sink = ${v}_in.number; float ${v} = single_sink; single_sink = 0;`,
    `(union Single){.number = (single_sink = ${v})}.node`,
  ],
  (v, p) => [
    `union Double ${v}_in = {.pair = pair(&constant, ${p})}; double_sink = ${v}_in.number; double ${v} = double_sink; double_sink = 0;`,
    `(union Double){.number = (double_sink = ${v})}.pair.second`,
  ],
];

/** These leave the object. They hold only within a function, and so only where its variables are not in memory. */
const DISGUISES = [
  (v, p) => [`Word ${v} = (tag(${p}, h) & ~3u) - 4000;`, `(Node)(${v} + 4000 + zero)`],
  (v, p) => [`Word ${v}_by = far, ${v} = ${v}_by + (Word)${p};`, `(Node)(${v} - far)`],
  (v, p) => [`Word ${v} = (Word)${p} ^ far;`, `(Node)(${v} ^ far)`],
  (v, p) => [`Word ${v} = (Word)${p} >> (2 + zero);`, `(Node)(${v} << 2)`],
  (v, p) => [`uint64_t ${v} = (uint64_t)(Word)${p} << (13 + zero) | 5;`, `(Node)(Word)(${v} >> 13)`],
  (v, p) => [`double ${v} = (Word)${p} + 0.5 * zero;`, `(Node)(Word)${v}`],
  (v, p) => [
    `Lanes ${v} = (Lanes){h, (unsigned)(Word)${p}, (unsigned)(Word)fresh(), zero} + far;`,
    `(Node)(${v} - far)[1 + zero]`,
  ],
];

export function randomProgram(random, functions, isOptimized) {
  let names = 0;
  const pick = (choices) => choices[random(choices.length)];
  function block(visible, depth, callable) {
    const pointers = [...visible];
    const pointer = () => (pointers.length > 0 && random(4) > 0 ? pick(pointers) : "fresh()");
    const mix = (value) => `{ unsigned part = ${value}; h = h * 31 + part; }`;
    const lines = Array.from({ length: 3 + random(5) }, () => {
      const [choice, name] = [random(16), `v${names++}`];
      const inner = () => `{ ${block(pointers, depth + 1, callable)} }`;
      if (choice < 4) {
        const made = pick([
          "fresh()",
          `node(${pointer()}, 0)`,
          `node(${pointer()}, 0)->left`,
          `(h & 4 ? fresh() : ${pointer()})`,
        ]);
        const [hide, find] = pick(isOptimized ? [...FORMS, ...DISGUISES] : FORMS)(name, `${name}_at`);
        pointers.push(`(${find})`);
        return `Node ${name}_at = ${made}; ${hide}`;
      }
      if (choice === 4)
        return `{ Node at = ${pointer()}; for (unsigned i = 'a' + zero; i < 'c' + zero; i++) { h += churn(); ${mix("at->values[i - 'a']")} } }`;
      if (choice === 5) return mix(`later(end_of(${pointer()}))`);
      if (choice === 6 && depth < 2) return `if (h & ${1 << random(4)}) ${inner()} else ${inner()}`;
      if (choice === 7 && depth < 2) return `for (unsigned ${name} = zero; ${name} < 2; ${name}++) ${inner()}`;
      if (choice === 8 && callable > 0 && depth === 0) return `h = f${random(callable)}(h, ${pointer()});`;
      if (choice === 9 && isOptimized) {
        const turn = `Word next = (Word)fresh() - 4000; best = h & 2 ? next : best; h += churn(); ${mix("((Node)(best + 4000 + zero))->values[1]")}`;
        return `{ Word best = (Word)fresh() - 4000; for (unsigned i = zero; i < 4; i++) { ${turn} } }`;
      }
      if (choice === 10) return `try { unwind(${pointer()}); } catch (...) ${mix("taken()")}`;
      if (choice === 11) return mix(`visit(end_of(${pointer()}))`);
      if (choice === 12) return "doom(); catalpa_run_finalizers();";
      return "h += churn();";
    });
    return [
      ...lines,
      "h += churn();",
      ...pointers.slice(visible.length).map((one) => mix(`${one}->values[${random(6)}]`)),
    ].join("\n");
  }
  const bodies = Array.from(
    { length: functions },
    (_, i) => `CALL unsigned f${i}(unsigned h, Node given) {\n${block(["given"], 0, Math.min(i, 3))}\nreturn h; }`,
  );
  const calls = bodies.map((_, i) => `h = f${i}(h, fresh());`);
  return `${PRELUDE}${bodies.join("\n")}\nextern "C" CATALPA_EXPORT(run) unsigned run(unsigned h) { ${calls.join(" ")} return h; }\n`;
}

#include "catalpa.h"

CATALPA_OBJECT(Box) { CATALPA_REFS; CATALPA_WORDS; int value; };
#define TYPES(RECORD, VARIANT) RECORD(Box)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

class Counter {
  const Box *box = CATALPA_NEW(Box, .value = 40);

 public:
  int next() { return (box = CATALPA_NEW(Box, .value = box->value + 1))->value; }
};

static Counter counter;
CATALPA_EXPORT(next) int next() { return counter.next(); }

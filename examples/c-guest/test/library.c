#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CATALPA_NO_INITIALIZE
#include "catalpa.h"

CATALPA_OBJECT(Cell) { CATALPA_REFS; const struct Cell *next; CATALPA_WORDS; char *buffer; };
#define TYPES(RECORD, VARIANT) RECORD(Cell)
CATALPA_DECLARE_TYPES(TYPES)
CATALPA_DEFINE_GUEST(TYPES)

#define BUFFER_BYTES 1000000

/* Returns how many buffers it could have. */
CATALPA_EXPORT(run) int run(int size) {
  const struct Cell *list = NULL;
  int count = 0;
  for (char *buffer; count < size && (buffer = malloc(BUFFER_BYTES)); count++) {
    list = CATALPA_NEW(Cell, .next = list, .buffer = memset(buffer, 'a' + count % 26, BUFFER_BYTES));
  }
  for (; list; list = list->next) printf("%c", list->buffer[BUFFER_BYTES - 1]), free(list->buffer);
  printf(" %.1f\n%s", size / 2.0, fopen("/etc/hosts", "r") ? "files" : "no files");
  return count;
}

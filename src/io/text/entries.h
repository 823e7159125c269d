/* A sparse matrix in canonical form: entries by row and then by column, each place once. */
#ifndef WDRO_IO_TEXT_ENTRIES_H
#define WDRO_IO_TEXT_ENTRIES_H

#include "io/text/memory.h"
#include "wdro_base.h"

typedef WDRO_LIST(wdro_entry) Entries;

/* Sorts the entries, adds up repeated ones and drops zeros. Returns a merged entry that had been
 * repeated, preferring one whose sum overflowed; its row is WDRO_NONE if there was none. */
wdro_entry wdro_merge_entries(Entries *entries);

/* The entry at this place of a merged matrix, or NULL. */
wdro_entry *wdro_find_entry(const Entries *entries, int row, int column);

#endif

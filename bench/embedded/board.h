/* All that the firmware needs from the machine it runs on. */
#ifndef WDRO_BENCH_BOARD_H
#define WDRO_BENCH_BOARD_H

#include <stdint.h>

void board_print(const char *text);

/* The instructions so far, modulo 2^32; always 0 where they cannot be counted. */
uint32_t board_instructions(void);

#endif

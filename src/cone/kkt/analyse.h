/* The symbolic analysis of a program, ahead of any of its numbers. */
#ifndef WDRO_CONE_KKT_ANALYSE_H
#define WDRO_CONE_KKT_ANALYSE_H

#include "cone/kkt/workspace.h"

/* Analyses the program in kkt->buffer by the first plan that fits, and lays out the numbers. The
 * program may gain auxiliary variables. Returns the bytes that it needs; or 0 if none fits, or the
 * poll has stopped. If `measuring`, the buffer needs to hold only the analysis. */
size_t wdro_kkt_analyse(Kkt *kkt, BlockAngularProgram *program, bool measuring);

#endif

/* The checks of a caller's cone program. */
#ifndef WDRO_CONE_CHECK_H
#define WDRO_CONE_CHECK_H

#include "wdro_cone.h"

/* Finds the first dimension, array, index, number or cone that is invalid. */
wdro_error wdro_check_cone_problem(const wdro_cone_problem *problem, wdro_fault *fault);

#endif

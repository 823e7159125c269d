/* The worst-case distribution behind the payments. */
#ifndef WDRO_ROBUST_PAYMENTS_MIXTURE_H
#define WDRO_ROBUST_PAYMENTS_MIXTURE_H

#include "robust/payments/payments.h"

/* After a solve at a fixed decision. Unless the model is joint, payments->steepest must
 * have its slope and move there, and an origin that ends in 0. Returns optimal, or why it had to
 * give up. */
wdro_status wdro_payments_worst_case(Payments *payments, const Solution *solution,
                                     wdro_distribution *worst);

#endif

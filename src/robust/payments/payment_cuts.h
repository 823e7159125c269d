/* The oracle of the payments: one theta for each cluster of samples. */
#ifndef WDRO_ROBUST_PAYMENTS_PAYMENT_CUTS_H
#define WDRO_ROBUST_PAYMENTS_PAYMENT_CUTS_H

#include "robust/payments/payments.h"

/* Local searches at this lambda and then, for a global effort, levels of bounds until the gap is
 * the one that is wanted. It adds no optimality cuts, and leaves budget lambda out of the result.
 */
OracleResult wdro_search_payments_at(Payments *payments, const OracleRequest *request,
                                     double lambda);

/* If lambda is so low that the moves are infinite or huge, it proposes a higher one. */
OracleResult wdro_separate_payments(Payments *payments, const OracleRequest *request);

#endif

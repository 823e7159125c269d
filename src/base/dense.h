/* Dense kernels for a Cholesky factorization by panels, on LAPACK and BLAS or in portable C.
 *
 * A panel is the first `count` rows of a symmetric matrix of order n, stored by rows that are n
 * apart. Only what is on and to the right of the diagonal is used; the rest is spoilt. */
#ifndef WDRO_BASE_DENSE_H
#define WDRO_BASE_DENSE_H

#include <stdbool.h>

enum { DENSE_PANEL = 64 }; /* the most rows of a panel */

/* Whether so many threads can call the library now. OpenBLAS maps a large buffer for each, and
 * tries for ever if the address space is limited. The answer is the `library` of the calls below.
 */
bool wdro_dense_library_fits(int threads);

/* Overwrites the panel with the rows of R, where the matrix is sign R'R. `sign` (1 or -1) times its
 * leading part should be positive definite; each pivot's magnitude is raised by least [count], so
 * that rounding cannot break it. */
void wdro_panel_factor(int n, int count, double sign, const double *least, double *a, bool library);

/* Turns R into U, where sign R'R = U' diag(pivots) U and U has a unit diagonal, in whose place
 * 1 / pivot is stored. */
void wdro_panel_normalize(int n, int count, double sign, double *a);

/* The panel's part in solving U't = t, and in solving U t = t. */
void wdro_panel_forward(int n, int count, const double *a, double *t);
void wdro_panel_backward(int n, int count, const double *a, double *t);

/* product = u'v, where u is depth by rows and v is depth by columns, and the rows of both are
 * `stride` apart. Those of the product are `columns` apart. */
void wdro_dense_product(int rows, int columns, int depth, const double *u, const double *v,
                        int stride, double *product, bool library);

#endif

/* What a build holds. Firmware chooses here, by defining a name as 0 or 1 for the compiler.
 *
 * Calls are guarded by these constants and not by #if, so all code is compiled and checked in every
 * build, and the linker drops what is never called. A problem that needs a missing capability is
 * refused with WDRO_ERROR_UNSUPPORTED. */
#ifndef WDRO_BASE_FEATURES_H
#define WDRO_BASE_FEATURES_H

/* -DWDRO_SMALL does without the methods that only save time, and without their memory. */
#ifdef WDRO_SMALL
#define WDRO_FULL_BUILD 0
#else
#define WDRO_FULL_BUILD 1
#endif

/* Every build holds these four unless it says otherwise. Any further capability defaults to
 * WDRO_FULL_BUILD, so that it costs a small build nothing. */

/* Models whose rows are certain, by the interior-point method. */
#ifndef WDRO_WITH_CONIC
#define WDRO_WITH_CONIC 1
#endif

/* Models with uncertain rows, by Benders decomposition. */
#ifndef WDRO_WITH_DECOMPOSITION
#define WDRO_WITH_DECOMPOSITION 1
#endif

/* Uncertain rows at order 1, with no bounds on the parameters. */
#ifndef WDRO_WITH_LIPSCHITZ
#define WDRO_WITH_LIPSCHITZ 1
#endif

/* Uncertain rows with bounds on the parameters, or at order 2 or infinity. */
#ifndef WDRO_WITH_MOVED_SAMPLES
#define WDRO_WITH_MOVED_SAMPLES 1
#endif

/* The list of the dual polyhedron's vertices. Where they are few, as in a second stage of a few
 * rows, it makes the moved samples many times faster. */
#ifndef WDRO_WITH_VERTEX_TABLE
#define WDRO_WITH_VERTEX_TABLE WDRO_FULL_BUILD
#endif

/* Rows in the support; and with uncertain rows, bounds on the parameters under every norm and
 * order. Without it they take order 1 with norm 1, or order infinity with norm infinity. */
#ifndef WDRO_WITH_ANY_SUPPORT
#define WDRO_WITH_ANY_SUPPORT WDRO_FULL_BUILD
#endif

/* Uncertain second-stage costs and uncertain rows in one model, at a positive radius. */
#ifndef WDRO_WITH_JOINT
#define WDRO_WITH_JOINT WDRO_FULL_BUILD
#endif

/* The conditional value at risk as the objective. */
#ifndef WDRO_WITH_CVAR
#define WDRO_WITH_CVAR WDRO_FULL_BUILD
#endif

/* Integer first-stage variables, by branch and bound. */
#ifndef WDRO_WITH_INTEGERS
#define WDRO_WITH_INTEGERS WDRO_FULL_BUILD
#endif

/* Decision rules and primal local searches, which bound large models long before the exact search.
 */
#ifndef WDRO_WITH_RULES
#define WDRO_WITH_RULES WDRO_FULL_BUILD
#endif

/* A second solve in extended precision, where the audit doubts the first. */
#ifndef WDRO_WITH_EXTENDED
#define WDRO_WITH_EXTENDED WDRO_FULL_BUILD
#endif

#endif

/* Improves a rule by adding directions to its restricted master. */
#ifndef WDRO_ROBUST_RULES_COLUMN_GENERATION_H
#define WDRO_ROBUST_RULES_COLUMN_GENERATION_H

#include "robust/rules/rule_lp.h"

/* Leaves a rule in lp->rule. `added` is scratch for each side. False if the LP has no solution. */
bool wdro_generate_rule(RuleLp *lp, const RuleRequest *request, RuleBasis *basis, int *added);

#endif

#include "base/features.h"

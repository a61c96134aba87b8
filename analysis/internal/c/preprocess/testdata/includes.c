#include "include/once.h"
#include "include/sub/../once.h"
#define HEADER <sub/guarded.h>
#include HEADER
#include <sub/guarded.h>
FROM_SIBLING

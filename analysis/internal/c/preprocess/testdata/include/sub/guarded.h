#ifndef GUARD
#define GUARD
#include "sibling.h"
int guarded;
#endif

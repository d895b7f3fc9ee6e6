/* Assertions are always checked, whatever NDEBUG says. */
#undef assert
#define assert(...) __loopwise_assert(__VA_ARGS__)
#define static_assert _Static_assert

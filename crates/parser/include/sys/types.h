#pragma once
#include <stddef.h>
typedef __PTRDIFF_TYPE__ ssize_t;
typedef long off_t, time_t, clock_t, suseconds_t;
typedef int pid_t, clockid_t;
typedef unsigned uid_t, gid_t, mode_t, useconds_t;
typedef unsigned long ino_t, nlink_t;
typedef __UINT64_TYPE__ dev_t;
typedef unsigned char u_char, u_int8_t;
typedef unsigned short u_short, u_int16_t, ushort;
typedef unsigned u_int, u_int32_t, uint;
typedef unsigned long u_long, ulong;
typedef __UINT64_TYPE__ u_int64_t;
typedef __INT8_TYPE__ int8_t;
typedef __INT16_TYPE__ int16_t;
typedef __INT32_TYPE__ int32_t;
typedef __INT64_TYPE__ int64_t;

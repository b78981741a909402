/* Vector code is plain C compiled twice: for the baseline processor, and for AVX2 where the
 * compiler can do that for one function. So both give the same results. */
#ifndef LAM_CPU_H
#define LAM_CPU_H

/* Not on Windows, where GCC does not align the stack for the vectors that it spills. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define LAM_HAS_AVX2 1
#define LAM_AVX2 __attribute__((target("avx2")))
#else
#define LAM_AVX2
#endif

/* Keeps the loads above it there. Many virtual machines make a load wait until the addresses of
 * all earlier stores are known, so a scatter that fetches its indices one by one crawls. */
#ifdef __GNUC__
#define LAM_ADDRESSES_FIRST() __asm__ volatile("" ::: "memory")
#else
#define LAM_ADDRESSES_FIRST()
#endif

/* Before a short loop over an array that has to live in registers. */
#ifdef __GNUC__
#define LAM_UNROLLED _Pragma("GCC unroll 8")
#else
#define LAM_UNROLLED
#endif

/* Before a loop of four, which compilers would unroll too early to make one vector of it. */
#if defined(__clang__)
#define LAM_VECTORISED _Pragma("clang loop unroll(disable)")
#elif defined(__GNUC__)
#define LAM_VECTORISED _Pragma("GCC unroll 1")
#else
#define LAM_VECTORISED
#endif

/* Whether to call the LAM_AVX2 variants. Setting LAMANNEAL_PORTABLE turns them off. */
int lam_use_avx2(void);

#endif

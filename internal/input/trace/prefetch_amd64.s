#include "textflag.h"

// func prefetch(buckets *bucket, homes []uint32)
TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVQ buckets+0(FP), AX
	MOVQ homes_base+8(FP), SI
	MOVQ homes_len+16(FP), CX
	JMP  test

loop:
	MOVL       (SI), DX
	SHLQ       $6, DX // a bucket is 64 bytes
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $4, SI

test:
	DECQ CX
	JGE  loop
	RET

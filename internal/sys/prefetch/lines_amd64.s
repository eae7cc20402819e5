#include "textflag.h"

// func lines(table unsafe.Pointer, size uintptr, indexes []uint32, from, to int)
TEXT ·lines(SB), NOSPLIT, $0-56
	MOVQ    table+0(FP), AX
	MOVQ    size+8(FP), BX
	MOVQ    indexes_base+16(FP), SI
	MOVQ    from+40(FP), DI
	MOVQ    to+48(FP), CX
	CMPQ    CX, indexes_len+24(FP)
	CMOVQGT indexes_len+24(FP), CX
	JMP     test

loop:
	MOVL       (SI)(DI*4), DX
	IMULQ      BX, DX
	PREFETCHT0 (AX)(DX*1)
	INCQ       DI

test:
	CMPQ DI, CX
	JLT  loop
	RET

// func line(value unsafe.Pointer)
TEXT ·line(SB), NOSPLIT, $0-8
	MOVQ       value+0(FP), AX
	PREFETCHT0 (AX)
	RET

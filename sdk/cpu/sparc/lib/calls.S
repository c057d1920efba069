/* The functions that trap into the executive, the way back from it, and the note that asks for it. */
#include <flatsat/abi.h>
#include <machine/asm.h>

.macro executive_call name, number
	.section .text.\name, "ax"
	.balign	4
function \name
	mov	\number, %g1
	.word	EXECUTIVE_CALL
	retl
	 nop
end \name
.endm

#define STUB(name, number) executive_call name, number;
	EXECUTIVE_CALLS(STUB)

/*
 * The executive sends a thread here, wherever it stands, to call %g1(%g2, %g3) with the stack pointer %g4. It has kept
 * a copy of every register, and puts that back at the end.
 */
	.section .text._CPU_Context_call, "ax"
	.balign	4
#ifdef __LP64__
	.register %g2, #scratch
	.register %g3, #scratch
#endif
function _CPU_Context_call
	save	%g4, 0, %sp
	mov	%g2, %o0
	call	%g1
	 mov	%g3, %o1
	call	_Context_Return
	 nop
end _CPU_Context_call

	.section .note.flatsat, "a", @note
	.balign	4
	.word	2f - 1f, 4, EXECUTIVE_NOTE_TYPE
1:	.asciz	EXECUTIVE_NOTE_OWNER
2:	.balign	4
	.word	EXECUTIVE_ABI_VERSION

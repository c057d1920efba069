#include <machine/asm.h>

#define FRAME_BYTES 176

	.section .text.setjmp, "ax"
	.balign	4
function setjmp
	stx	%sp, [%o0]
	stx	%o7, [%o0 + 8]
	retl
	 clr	%o0
end setjmp

/* With every other window on the stack, a return to the saved frame refills its registers from there. */
function longjmp
	save	%sp, -FRAME_BYTES, %sp
	flushw
	ldx	[%i0], %fp
	ldx	[%i0 + 8], %i7
	movrz	%i1, 1, %i1
	ret
	 restore %i1, 0, %o0
end longjmp

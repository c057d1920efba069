#include <machine/asm.h>

#define FRAME_BYTES 96
#define FLUSH_WINDOWS 3

	.section .text.setjmp, "ax"
	.balign	4
function setjmp
	st	%sp, [%o0]
	st	%o7, [%o0 + 4]
	retl
	 clr	%o0
end setjmp

/* With every other window on the stack, a return to the saved frame refills its registers from there. */
function longjmp
	save	%sp, -FRAME_BYTES, %sp
	ta	FLUSH_WINDOWS
	ld	[%i0], %fp
	ld	[%i0 + 4], %i7
	tst	%i1
	bz,a	1f
	 mov	1, %i1
1:	ret
	 restore %i1, 0, %o0
end longjmp

/* Trap table, reset code and window handlers for SPARC V8 (V8 manual, chapters 4 and 7). */
#include <flatsat/abi.h>
#include <machine/asm.h>

#define WINDOWS 8
#define FRAME_BYTES 96
#define PSR_ET 0x20
#define PSR_S 0x80
#define PSR_PIL 0xf00
#define PIL_SHIFT 8

#define ENTRY_BYTES 16
#define WINDOW_OVERFLOW 0x05
#define WINDOW_UNDERFLOW 0x06
#define FLUSH_WINDOWS 0x83
#define TRAP_TYPES 0x100

.macro store_pair register, offset
	std	%\register, [%sp + \offset]
.endm

.macro load_pair register, offset
	ldd	[%sp + \offset], %\register
.endm

.macro each_pair operation
	move_window \operation, 0, 8, l0, l2, l4, l6, i0, i2, i4, i6
.endm

/* A write to %psr or %wim may take three instructions to show. */
.macro settle
	nop
	nop
	nop
.endm

/* Gives the executive every trap from here up to this type. */
.macro executive_until type
	.rept	\type - (. - trap_table) / ENTRY_BYTES
	.word	EXECUTIVE_TRAP, 0, 0, 0
	.endr
.endm

.macro handle type, handler
	executive_until \type
	b,a	\handler
	.word	0, 0, 0
.endm

	.section .text.traps, "ax"
	.balign	TRAP_TYPES * ENTRY_BYTES
	.type	trap_table, #function
trap_table:
	handle	WINDOW_OVERFLOW, _SPARC_Window_overflow
	handle	WINDOW_UNDERFLOW, _SPARC_Window_underflow
	handle	FLUSH_WINDOWS, _SPARC_Flush_windows
	executive_until TRAP_TYPES
end trap_table

	.text
function _start
	wr	%g0, PSR_S | PSR_PIL, %psr
	wr	%g0, 2, %wim		/* Window 0 has no caller. */
	set	trap_table, %g1
	wr	%g1, %tbr
	set	bsp_boot_stack_end - FRAME_BYTES, %sp
	clr	%fp
	clr	%i7
	wr	%g0, PSR_S | PSR_PIL | PSR_ET, %psr
	settle
	call	bsp_start
	 nop
	unimp
end _start

/* Runs in the invalid window. Spills the oldest one, and marks that as invalid instead. */
function _SPARC_Window_overflow
	mov	%g1, %l7
	rd	%wim, %l3
	srl	%l3, 1, %g1
	sll	%l3, WINDOWS - 1, %l3
	or	%g1, %l3, %g1
	save
	wr	%g1, %wim
	each_pair store_pair
	restore
	mov	%l7, %g1
	jmp	%l1
	 rett	%l2
end _SPARC_Window_overflow

/* Runs two windows below the invalid one. Moves the mark one further up, and refills that window. */
function _SPARC_Window_underflow
	rd	%wim, %l3
	sll	%l3, 1, %l4
	srl	%l3, WINDOWS - 1, %l3
	wr	%l3, %l4, %wim
	settle
	restore
	restore
	each_pair load_pair
	save
	save
	jmp	%l1
	 rett	%l2
end _SPARC_Window_underflow

/* The ABI's `ta 3`: stores every window that is in use, and leaves only the trapped one valid. */
function _SPARC_Flush_windows
	mov	%g1, %l4
	mov	%g2, %l5
	mov	%g3, %l6
	rd	%psr, %g3
	rd	%wim, %g2
	wr	%g0, %wim
	settle

1:	restore
	each_pair store_pair
	rd	%psr, %g1
	add	%g1, 1, %g1
	and	%g1, WINDOWS - 1, %g1
	srl	%g2, %g1, %g1
	btst	1, %g1
	bz	1b
	 nop

	wr	%g3, %psr
	add	%g3, 2, %g3
	and	%g3, WINDOWS - 1, %g3
	mov	1, %g1
	sll	%g1, %g3, %g1
	wr	%g1, %wim
	mov	%l4, %g1
	mov	%l5, %g2
	mov	%l6, %g3
	jmp	%l2
	 rett	%l2 + 4
end _SPARC_Flush_windows

/* An interrupt between the read and the write does no harm: it leaves the whole PSR as it was. */
function _CPU_ISR_Swap_level
	rd	%psr, %o1
	sll	%o0, PIL_SHIFT, %o0
	and	%o0, PSR_PIL, %o0
	andn	%o1, PSR_PIL, %o2
	wr	%o2, %o0, %psr
	and	%o1, PSR_PIL, %o1
	nop
	retl
	 srl	%o1, PIL_SHIFT, %o0
end _CPU_ISR_Swap_level

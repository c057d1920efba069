/* Trap table, start-up and window handlers for a LEON3 (SPARC V8 manual, chapters 4 and 7). */

#define WINDOWS 8
#define FRAME_SIZE 96
#define PSR_ET 0x20
#define PSR_S 0x80
#define PSR_PIL 0xf00
#define PSR_EF 0x1000
#define SYSCALL_EXIT 1

/* Moves the window's locals and ins to or from its frame. */
.macro store_window
	std	%l0, [%sp + 0]
	std	%l2, [%sp + 8]
	std	%l4, [%sp + 16]
	std	%l6, [%sp + 24]
	std	%i0, [%sp + 32]
	std	%i2, [%sp + 40]
	std	%i4, [%sp + 48]
	std	%i6, [%sp + 56]
.endm

.macro load_window
	ldd	[%sp + 0], %l0
	ldd	[%sp + 8], %l2
	ldd	[%sp + 16], %l4
	ldd	[%sp + 24], %l6
	ldd	[%sp + 32], %i0
	ldd	[%sp + 40], %i2
	ldd	[%sp + 48], %i4
	ldd	[%sp + 56], %i6
.endm

/* In the invalid window: spills the oldest one and marks that invalid instead. Uses %l3 and %l7. */
.macro spill_oldest_window
	mov	%g1, %l7
	rd	%wim, %l3
	srl	%l3, 1, %g1
	sll	%l3, WINDOWS - 1, %l3
	or	%g1, %l3, %g1
	save
	wr	%g1, %wim
	store_window
	restore
	mov	%l7, %g1
.endm

/* Moves the invalid mark one window up, to make room for a refill. Uses %l3 and %l5. */
.macro mark_older_window_invalid
	rd	%wim, %l3
	sll	%l3, 1, %l5
	srl	%l3, WINDOWS - 1, %l3
	wr	%l3, %l5, %wim
	nop
	nop
	nop
.endm

.macro function name
	.type	\name, #function
\name:
.endm

.macro end name
	.size	\name, . - \name
.endm

/* Trap table entries, four instructions each. */
.macro handled count, handler
	.rept	\count
	b	\handler
	 rd	%psr, %l0
	nop
	nop
	.endr
.endm

/* Traps are off in a handler, so a second trap puts the CPU into error mode. */
.macro fatal count
	.rept	\count
	ta	0
	nop
	nop
	nop
	.endr
.endm

	.section .text.traps, "ax"
	.global	_start
function _start
	handled	1, reset		/* 0x00 */
	fatal	4
	handled	1, window_overflow	/* 0x05 */
	handled	1, window_underflow	/* 0x06 */
	fatal	10
	handled	15, interrupt		/* 0x11 to 0x1f */
	fatal	224
end _start

	.text
function reset
	wr	%g0, PSR_S | PSR_PIL, %psr
	wr	%g0, 2, %wim		/* Window 0 has no caller. */
	set	_start, %g1
	wr	%g1, %tbr
	set	stack_top - FRAME_SIZE, %sp
	clr	%fp
	clr	%i7
	set	PSR_EF | PSR_S | PSR_ET, %g1
	wr	%g1, %psr

	set	bss_start, %o0
	set	bss_end, %o1
	clr	%g1
1:	cmp	%o0, %o1
	bgeu	2f
	 nop
	std	%g0, [%o0]
	b	1b
	 add	%o0, 8, %o0

2:	call	console_init
	 nop
	call	main
	 nop
	call	exit
	 nop
end reset

/* Ends the run the way RTEMS does. */
	.global	terminate
function terminate
	mov	SYSCALL_EXIT, %g1
	mov	%o0, %g2
	mov	%o1, %g3
	ta	0
end terminate

function window_overflow
	spill_oldest_window
	jmp	%l1
	 rett	%l2
end window_overflow

function window_underflow
	mark_older_window_invalid
	restore
	restore
	load_window
	save
	save
	jmp	%l1
	 rett	%l2
end window_underflow

/*
 * Calls dispatch_interrupt(level) with interrupts masked. On entry %l0 is the PSR, and %l1 and %l2
 * are the interrupted PC and nPC. The FPU is off meanwhile, because its registers are not saved.
 */
function interrupt
	rd	%wim, %l3
	srl	%l3, %l0, %l3
	btst	1, %l3
	bz	1f
	 nop
	spill_oldest_window

1:	sub	%fp, FRAME_SIZE + 32, %sp
	std	%g0, [%sp + FRAME_SIZE + 0]
	std	%g2, [%sp + FRAME_SIZE + 8]
	std	%g4, [%sp + FRAME_SIZE + 16]
	std	%g6, [%sp + FRAME_SIZE + 24]
	rd	%y, %l4
	set	PSR_EF, %l3
	andn	%l0, %l3, %l3
	or	%l3, PSR_PIL, %l3
	wr	%l3, %psr
	wr	%l3, PSR_ET, %psr
	rd	%tbr, %o0
	srl	%o0, 4, %o0
	call	dispatch_interrupt
	 and	%o0, 15, %o0

	/* RETT cannot take a trap, so refill the interrupted window first if the handler spilled it. */
	wr	%l0, %psr
	nop
	nop
	nop
	rd	%wim, %l3
	add	%l0, 1, %l5
	and	%l5, WINDOWS - 1, %l5
	srl	%l3, %l5, %l5
	btst	1, %l5
	bz	2f
	 nop
	mark_older_window_invalid
	restore
	load_window
	save

2:	wr	%l0, %psr
	wr	%l4, %y
	ld	[%sp + FRAME_SIZE + 4], %g1
	ldd	[%sp + FRAME_SIZE + 8], %g2
	ldd	[%sp + FRAME_SIZE + 16], %g4
	ldd	[%sp + FRAME_SIZE + 24], %g6
	jmp	%l1
	 rett	%l2
end interrupt

	.section .note.GNU-stack, "", @progbits

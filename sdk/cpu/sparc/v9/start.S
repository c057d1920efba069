/* Trap table and reset code for SPARC V9 (V9 manual, chapters 6 and 7). */
#include <flatsat/abi.h>
#include <machine/asm.h>

#define WINDOWS 8
#define FRAME_BYTES 176
#define STACK_BIAS 2047
#define MAX_PIL 15
#define PSTATE_IE 0x2
#define PSTATE_PRIV 0x4
#define PSTATE_PEF 0x10
#define FPRS_FEF 0x4

#define ENTRY_BYTES 32
#define SPILL_0_NORMAL 0x80
#define FILL_0_NORMAL 0xc0
/* A window handler may fill four entries. */
#define WINDOW_ENTRIES 4
#define TRAP_TYPES 0x200

.macro store_register register, offset
	stx	%\register, [%sp + \offset]
.endm

.macro load_register register, offset
	ldx	[%sp + \offset], %\register
.endm

.macro executive_traps count
	.rept	\count
	.word	EXECUTIVE_TRAP
	.balign	ENTRY_BYTES, 0
	.endr
.endm

.macro window_handler operation, finish
	move_window \operation, STACK_BIAS, 8, l0, l1, l2, l3, l4, l5, l6, l7, i0, i1, i2, i3, i4, i5, i6, i7
	\finish
	retry
	.balign	WINDOW_ENTRIES * ENTRY_BYTES, 0
.endm

	.section .text.traps, "ax"
	.balign	2 * TRAP_TYPES * ENTRY_BYTES
	.type	trap_table, #function
trap_table:
	/* The second half is for traps within a handler. */
	.rept	2
	executive_traps SPILL_0_NORMAL
	window_handler store_register, saved
	executive_traps (FILL_0_NORMAL - SPILL_0_NORMAL - WINDOW_ENTRIES)
	window_handler load_register, restored
	executive_traps (TRAP_TYPES - FILL_0_NORMAL - WINDOW_ENTRIES)
	.endr
end trap_table

	.text
/* The firmware passes the entry of its client interface in %o4. */
function _start
	wrpr	%g0, MAX_PIL, %pil
	wrpr	%g0, WINDOWS - 2, %cansave
	wrpr	%g0, 0, %canrestore
	wrpr	%g0, 0, %otherwin
	wrpr	%g0, WINDOWS - 1, %cleanwin
	wrpr	%g0, 0, %wstate
	set	trap_table, %g1
	wrpr	%g1, %tba
	set	bsp_boot_stack_end - FRAME_BYTES - STACK_BIAS, %sp
	clr	%fp
	clr	%i7
	wr	%g0, FPRS_FEF, %fprs
	wrpr	%g0, PSTATE_PRIV | PSTATE_PEF | PSTATE_IE, %pstate
	call	bsp_start
	 mov	%o4, %o0
	illtrap	0
end _start

function _CPU_ISR_Swap_level
	rdpr	%pil, %o1
	wrpr	%o0, %pil
	retl
	 mov	%o1, %o0
end _CPU_ISR_Swap_level

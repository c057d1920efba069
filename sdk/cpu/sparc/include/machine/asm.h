/* Macros for assembly sources. */
#pragma once

.macro function name
	.global	\name
	.type	\name, #function
\name:
.endm

.macro end name
	.size	\name, . - \name
.endm

/* Applies a load or a store to a window's locals and ins, at the start of its frame. */
.macro move_window operation, offset, step, registers:vararg
	.set	.Loffset, \offset
	.irp	register, \registers
	\operation \register, .Loffset
	.set	.Loffset, .Loffset + \step
	.endr
.endm

# A leon3 with the thermometer that sensor.c drives.
version: 1
extends: leon3
cpus: 1
devices:
  thermometer:
    kind: registers
    base: 0x80000a00
    irq: 5
    registers:
      id: { offset: 0x00, reset: 0x54454d50, readOnly: true }
      start: { offset: 0x04 } # the driver writes a channel's number here
      enable: { offset: 0x08 }
      status: { offset: 0x0c, writeOneToClear: 0x1, interrupt: 0x1, enabledBy: enable }
      millikelvin: { offset: 0x10, readOnly: true }

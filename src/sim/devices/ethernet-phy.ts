/** A 10/100 PHY's management registers (IEEE 802.3, clause 22). Resets and negotiation are over at once. */
import { fields, integer } from '../engine/saved-state.js';
import { bitIf } from './register-device.js';

const CONTROL = 0;
const STATUS = 1;
const ID_HIGH = 2;
const ID_LOW = 3;
const ADVERTISEMENT = 4;
const LINK_PARTNER = 5;

const CONTROL_RESTART_NEGOTIATION = 1 << 9;
const CONTROL_RESET = 1 << 15;
/** 100 Mbit/s, full duplex, negotiating. */
const CONTROL_AT_RESET = 0x3100;
/** All four modes, extended registers, and a negotiation that is complete. */
const STATUS_ALWAYS = 0x7869;
const STATUS_LINK_UP = 1 << 2;
/** Micrel's identifier, which needs no special case in any driver. */
const ID = [0x0022, 0x1512] as const;
const ALL_MODES = 0x01e1;
const ACKNOWLEDGE = 1 << 14;

export interface PhyState {
  control: number;
  advertisement: number;
}

export const phyState = fields({ control: integer(0, 0xffff), advertisement: integer(0, 0xffff) });

export function resetPhy(): PhyState {
  return { control: CONTROL_AT_RESET, advertisement: ALL_MODES };
}

export function readPhy(phy: PhyState, register: number, linkUp: boolean): number {
  switch (register) {
    case CONTROL:
      return phy.control;
    case STATUS:
      return STATUS_ALWAYS | bitIf(linkUp, STATUS_LINK_UP);
    case ID_HIGH:
      return ID[0];
    case ID_LOW:
      return ID[1];
    case ADVERTISEMENT:
      return phy.advertisement;
    case LINK_PARTNER:
      return ALL_MODES | ACKNOWLEDGE;
    default:
      return 0;
  }
}

export function writePhy(phy: PhyState, register: number, value: number): PhyState {
  if (register === ADVERTISEMENT) return { ...phy, advertisement: value };
  if (register !== CONTROL) return phy;
  return value & CONTROL_RESET ? resetPhy() : { ...phy, control: value & ~CONTROL_RESTART_NEGOTIATION };
}

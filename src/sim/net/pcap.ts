/** The pcap file format, with times in nanoseconds. */
import { NS_PER_SECOND } from '../units.js';

const MAGIC_NANOSECONDS = 0xa1b2_3c4d;
const VERSION = { major: 2, minor: 4 };
const SNAP_LENGTH = 0xffff;
const LINKTYPE_ETHERNET = 1;
const FileHeader = { magic: 0, major: 4, minor: 6, snapLength: 16, linkType: 20, length: 24 } as const;
const RecordHeader = { seconds: 0, nanoseconds: 4, captured: 8, original: 12, length: 16 } as const;

export function pcapHeader(): Uint8Array {
  const header = Buffer.alloc(FileHeader.length);
  header.writeUInt32LE(MAGIC_NANOSECONDS, FileHeader.magic);
  header.writeUInt16LE(VERSION.major, FileHeader.major);
  header.writeUInt16LE(VERSION.minor, FileHeader.minor);
  header.writeUInt32LE(SNAP_LENGTH, FileHeader.snapLength);
  header.writeUInt32LE(LINKTYPE_ETHERNET, FileHeader.linkType);
  return header;
}

export function pcapRecord(simulatedNs: number, frame: Uint8Array): Uint8Array {
  const record = Buffer.allocUnsafe(RecordHeader.length + frame.length);
  const nanoseconds = simulatedNs % NS_PER_SECOND;
  record.writeUInt32LE((simulatedNs - nanoseconds) / NS_PER_SECOND, RecordHeader.seconds);
  record.writeUInt32LE(nanoseconds, RecordHeader.nanoseconds);
  record.writeUInt32LE(frame.length, RecordHeader.captured);
  record.writeUInt32LE(frame.length, RecordHeader.original);
  record.set(frame, RecordHeader.length);
  return record;
}

/** Backing up and restoring need no lab: they copy one folder to another. */
export { type Copied, copyDataFolder } from '../../store/backup.js';

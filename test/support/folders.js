export * from '../../bench/real/folders.ts';

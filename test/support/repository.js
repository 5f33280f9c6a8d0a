export * from '../../bench/real/repository.ts';

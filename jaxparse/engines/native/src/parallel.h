// Sharing blocks of work among threads that last for one call. With no pool and no lock, a fork is safe.
#pragma once

#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

namespace jaxparse {

// Calls `work(thread, block)` once for each block. The calling thread is thread 0.
template <class Work>
void in_parallel(size_t blocks, size_t threads, Work&& work) {
  std::atomic<size_t> next{0};
  std::vector<std::exception_ptr> errors(threads);
  const auto run = [&](size_t thread) {
    try {
      for (size_t block; (block = next++) < blocks;) work(thread, block);
    } catch (const std::exception&) {
      errors[thread] = std::current_exception();
      next = blocks;
    }
  };
  std::vector<std::thread> others;
  others.reserve(threads - 1);
  try {
    while (others.size() + 1 < threads) others.emplace_back(run, others.size() + 1);
  } catch (const std::system_error&) {
    // The system allows no more threads, so those that there are do the work.
  }
  run(0);
  for (std::thread& other : others) other.join();
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace jaxparse

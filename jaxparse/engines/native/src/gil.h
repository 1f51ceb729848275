// Taking Python's lock, in a way that survives the interpreter's exit.
//
// Before 3.14, Python ends a daemon thread that asks for the lock during exit by unwinding its stack, which
// aborts the process at the first `noexcept` frame. Such a thread is parked here instead, as 3.14 does.
#pragma once

#include <nanobind/nanobind.h>

#include <chrono>
#include <exception>
#include <thread>

namespace jaxparse {

[[noreturn]] inline void park() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

// Calls `work`, which may ask for the lock, or run Python code that gives it up and asks again.
template <class Work>
void or_park(Work&& work) {
  struct Guard {
    ~Guard() {
      if (!is_done && std::uncaught_exceptions() == exceptions) park();
    }
    bool is_done = false;
    int exceptions = std::uncaught_exceptions();
  } guard;
  work();
  guard.is_done = true;
}

template <class Work>
void without_gil(Work&& work) {
  std::exception_ptr error;
  PyThreadState* const state = PyEval_SaveThread();
  try {
    work();
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  or_park([&] { PyEval_RestoreThread(state); });
  if (error) std::rethrow_exception(error);
}

// From any thread, whether or not it has the lock.
template <class Work>
void with_gil(Work&& work) {
  // A thread that Python has never seen cannot be registered once the exit has begun.
  if (!Py_IsInitialized() && !PyGILState_GetThisThreadState()) park();
  struct Held {
    ~Held() { PyGILState_Release(state); }
    PyGILState_STATE state;
  };
  PyGILState_STATE state{};
  or_park([&] { state = PyGILState_Ensure(); });
  const Held held{state};
  or_park(work);
}

}  // namespace jaxparse

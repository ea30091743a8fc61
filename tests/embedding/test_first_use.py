def test_first_use_from_many_threads_at_once_after_the_main_one_has_ended(fresh):
    printed = fresh("""
        import sys, threading
        import numpy as np
        import seisflow as sf

        sf._kernels._cores = lambda: 2
        sys.setswitchinterval(1e-5)
        subjects = ["vsp", "welltie", "inversion", "timelapse", "horizons", "prestack", "survey"]
        together = threading.Barrier(len(subjects))

        def serve(subject):
            threading.main_thread().join()
            together.wait()
            metres = float(sf.units.to_si("5000 ft", sf.units.LENGTH))
            getattr(sf, subject)
            line = sf.Gather(np.random.default_rng(0).normal(size=(16, 100)), dt="2 ms")
            smooth = sf.signal.median_filter(line, traces=3).samples[5]
            right = np.array_equal(smooth, np.median(line.samples[4:7], axis=0))
            done = []
            sf._kernels.over_blocks(done.append, 2)
            sys.stdout.write(f"{metres:.0f},{right},{len(done)} ")

        sf.limit_threads(2)
        for subject in subjects:
            threading.Thread(target=serve, args=(subject,)).start()
    """)
    assert printed == ["1524,True,2"] * 7


def test_loading_the_subjects_during_a_run_adds_no_call_to_its_history(fresh):
    printed = fresh("""
        import seisflow as sf

        run = sf.step(lambda names: [getattr(sf, name) for name in names]).inspect(sf._SUBJECTS)
        print([call.name for call in run.calls])
    """)
    assert printed == ["[]"]

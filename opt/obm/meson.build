sources += files()
libraries += []

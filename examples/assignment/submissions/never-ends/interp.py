def run(text):
    while True:
        pass

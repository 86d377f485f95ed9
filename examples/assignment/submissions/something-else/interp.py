def run(text):
    return "error"

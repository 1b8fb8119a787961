import click


@click.command()
def audit():
    pass

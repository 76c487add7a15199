from siena_like.files import replacing as replacing

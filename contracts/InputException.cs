namespace Restow.Contracts;

/// <summary>Bad usage or input. The message is for the user: it names the file, the place and the cause.</summary>
public sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);

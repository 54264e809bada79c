using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;

namespace Restow.Testing;

/// <summary>A new folder with the key, certificate, token and kubeconfig of one control plane.</summary>
internal sealed class ControlPlaneFiles
{
    private const string Name = "test";

    public ControlPlaneFiles(int apiPort)
    {
        var token = ServerSource.NewPassword();
        File.WriteAllText(Tokens, $"{token},{Name},{Name},system:masters\n");
        WriteCertificate();
        WriteKubeconfig($"https://127.0.0.1:{apiPort}", token);
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("restow-kubernetes-").FullName;

    public string Key => Path.Combine(Folder, "tls.key");

    public string Certificate => Path.Combine(Folder, "tls.crt");

    public string Tokens => Path.Combine(Folder, "tokens.csv");

    public string Kubeconfig => Path.Combine(Folder, "kubeconfig");

    private void WriteCertificate()
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest($"CN={Name}", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        var now = DateTimeOffset.UtcNow;
        using var certificate = request.CreateSelfSigned(now.AddHours(-1), now.AddDays(1));
        File.WriteAllText(Key, key.ExportRSAPrivateKeyPem());
        File.WriteAllText(Certificate, certificate.ExportCertificatePem());
    }

    private void WriteKubeconfig(string server, string token)
    {
        var config = new JsonObject
        {
            ["apiVersion"] = "v1",
            ["kind"] = "Config",
            ["current-context"] = Name,
            ["clusters"] = Only("cluster", new() { ["server"] = server, ["certificate-authority"] = Certificate }),
            ["users"] = Only("user", new() { ["token"] = token }),
            ["contexts"] = Only("context", new() { ["cluster"] = Name, ["user"] = Name }),
        };
        File.WriteAllText(Kubeconfig, config.ToString());

        static JsonArray Only(string field, JsonObject value) => [new JsonObject { ["name"] = Name, [field] = value }];
    }
}
